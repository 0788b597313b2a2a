// Counts enabled cycles, and can be made to jump at one count.
module counter #(parameter int SKIP_AT = -1) (
  input  logic        clk,
  input  logic        rst,
  input  logic        enable,
  output logic [15:0] count,
  output logic        odd
);
  logic [15:0] inner;

  always_ff @(posedge clk) begin
    if (rst) inner <= 16'd1;
    else if (enable) inner <= inner + (int'(count) == SKIP_AT ? 16'd3 : 16'd1);
  end

  assign count = inner - 16'd1;

`ifdef QUEUE
  // State on the heap, so that the design cannot be saved and replayed.
  int seen[$];
  always @(posedge clk) if (seen.size() < 4) seen.push_back(1);
  assign odd = count[0] & enable & seen.size() < 5;
`else
  assign odd = count[0] & enable;
`endif
endmodule
