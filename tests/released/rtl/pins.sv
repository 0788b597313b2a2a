typedef enum logic [1:0] {IDLE, DONE = 2'd2} mode_t;
typedef struct packed {logic [2:0] high; logic low;} pair_t;

module pins (
  input  logic              clk,
  input  logic              slow,
  input  logic              rst_n,
  input  mode_t             mode,
  input  pair_t             pair,
  input  logic signed [4:0] match,
  input  logic [199:0]      wide,
  input  logic [7:0]        list [2],
  inout  wire  [3:0]        bus,
  output logic [7:0]        sum,
  output logic [3:0]        ticks
);
  logic [7:0] kept;
  always_ff @(posedge clk or negedge rst_n) if (!rst_n) kept <= `KEPT;
  always_ff @(posedge slow) ticks <= ticks + 4'd1;
  always @(posedge clk) if (mode == DONE) $finish;
  assign bus = pair.low ? {1'b0, pair.high} : 4'bz;
  assign sum = kept + list[1] + 8'(match) + 8'(wide[199]);
endmodule
