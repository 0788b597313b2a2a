// What depends on how a simulation starts.
module power_on (
  input clk, input [1:0] KEY, input rst_n, input enable, input [7:0] in,
  output reg [3:0] a, b, output [7:0] picked, output reg [7:0] total = 0
);
  reg [3:0] div = 0;
  always @(posedge clk) div <= div + 1;
  always @(posedge div[3] or negedge KEY[0]) if (!KEY[0]) a <= 1; else a <= {a[2:0], a[3]};
  always @(posedge div[3] or negedge rst_n) if (!rst_n) b <= 1; else b <= {b[2:0], b[3]};

  function [7:0] pick(input [7:0] value, input wanted);
    if (wanted) pick = value;
  endfunction
  assign picked = pick(in, enable);

  integer stride;
  initial if (!$value$plusargs("stride=%d", stride)) stride = 3;
  always @(posedge clk) total <= total + stride[7:0];
endmodule
