module pad (input logic enable, input logic [3:0] value, output wire [3:0] pin);
  assign pin = enable ? value : 4'bz;
endmodule

module pads (
  input  logic [3:0] enable,
  input  logic [3:0] value,
  inout  wire  [3:0] bus,
  output logic [3:0] seen,
  output wire  [3:0] three_state,
  inout  wire        open_drain,
  inout  wire [99:0] wide,
  inout  wire  [1:0] listens,
  inout  wire  [1:0] talks,
  inout  wire        pulled_down
);
  for (genvar i = 0; i < 4; i++) begin : g_bit
    assign bus[i] = enable[i] ? value[i] : 1'bz;
  end
  assign seen = bus;
  pad u_pad (.enable(enable[0]), .value(value), .pin(three_state));
  pullup (open_drain);
  assign open_drain = enable[3] ? 1'b0 : 1'bz;
  assign wide[99:60] = enable[1] ? {10{value}} : 'z;
  assign talks = {listens[1], pulled_down};
  pulldown (pulled_down);
endmodule
