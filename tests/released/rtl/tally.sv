`include "tally.svh"
module tally #(parameter logic [7:0] STEP = 1) (
  input  logic              clk,
  input  logic              rst,
  input  logic              up,
  output logic [`WIDTH-1:0] count,
  output logic              odd
);
  always_ff @(posedge clk) count <= rst ? `FIRST : count + (up ? STEP : 8'd0);
  parity u_parity (.low(count[0]), .odd(odd));
endmodule
