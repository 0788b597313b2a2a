// Counts rising edges. Bit i of q is a square wave at 1 / 2^(i+1) of the clock.
module counter #(
  parameter integer N = 4
) (
  input  wire         clr,  // asynchronous, active high
  input  wire         clk,
  output reg  [N-1:0] q
);
  localparam [N-1:0] ONE = 1;

  always @(posedge clk or posedge clr) begin
    if (clr) q <= {N{1'b0}};
    else q <= q + ONE;
  end
endmodule
