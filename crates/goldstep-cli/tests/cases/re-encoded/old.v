module m (input clk, rst, start, valid, last, input [31:0] data, output done, output [31:0] result);
  reg [1:0] state;
  reg [31:0] acc;
  always @(posedge clk)
    if (rst) begin state <= 0; acc <= 0; end
    else case (state)
      0: if (start) begin state <= 1; acc <= 0; end
      1: if (valid) begin acc <= acc + data; if (last) state <= 2; end
      2: state <= 3;
      3: state <= 0;
    endcase
  assign done = state == 3;
  assign result = acc;
endmodule
