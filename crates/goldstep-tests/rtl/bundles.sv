// Every kind of port that is not a plain vector.
interface stream_if #(parameter W = 8) (input logic clk);
  logic valid, ready;
  logic [W-1:0] data;
  modport sink (input clk, valid, data, output ready);
endinterface

interface lane_if;
  logic [3:0] data;
  modport source (output data);
endinterface

typedef struct { logic [3:0] low; logic signed [7:0] high; } loose_t;

module bundles #(parameter LANES = 2, parameter KIND = "sum", parameter type word_t = logic [7:0]) (
  stream_if.sink feed,
  lane_if.source lanes [LANES],
  input  loose_t parts,
  output loose_t swapped,
  input  real    level,
  output real    half,
  input  word_t  a, b,
  output word_t  y,
  output logic [15:0] sum = 0
);
  assign feed.ready = sum < 16'h1000;
  always_ff @(posedge feed.clk) if (feed.valid) sum <= sum + 16'(feed.data);
  for (genvar n = 0; n < LANES; n++) assign lanes[n].data = feed.data[4*n+:4];
  assign swapped.low = parts.high[3:0];
  assign swapped.high = -8'(parts.low);
  assign half = level / 2.0;
  assign y = KIND == "xor" ? a ^ b : a + b;
endmodule
