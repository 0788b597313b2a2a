module pad (input logic enable, input logic [3:0] value, output wire [3:0] pin);
  assign pin = enable ? value : 4'bz;
endmodule

module pads (
  input  logic [3:0] enable,
  input  logic [3:0] value,
  inout  wire  [3:0] bus,
  output logic [3:0] seen,
  output wire  [3:0] three_state,
  inout  wire        open_drain
);
  for (genvar i = 0; i < 4; i++) begin : g_bit
    assign bus[i] = enable[i] ? value[i] : 1'bz;
  end
  assign seen = bus;
  pad u_pad (.enable(enable[0]), .value(value), .pin(three_state));
  pullup (open_drain);
  assign open_drain = enable[3] ? 1'b0 : 1'bz;
endmodule
