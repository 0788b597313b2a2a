// A hex digit to seven active-low segments, as a case statement.
module hex7seg_case (
  input  wire [3:0] x,
  output wire       a,
  output wire       b,
  output wire       c,
  output wire       d,
  output wire       e,
  output wire       f,
  output wire       g
);
  reg [6:0] lit;

  always @* begin
    case (x)
      4'h0: lit = 7'b111_1110;
      4'h1: lit = 7'b011_0000;
      4'h2: lit = 7'b110_1101;
      4'h3: lit = 7'b111_1001;
      4'h4: lit = 7'b011_0011;
      4'h5: lit = 7'b101_1011;
      4'h6: lit = 7'b101_1111;
      4'h7: lit = 7'b111_0000;
      4'h8: lit = 7'b111_1111;
      4'h9: lit = 7'b111_1011;
      4'ha: lit = 7'b111_0111;
      4'hb: lit = 7'b001_1111;
      4'hc: lit = 7'b100_1110;
      4'hd: lit = 7'b011_1101;
      4'he: lit = 7'b100_1111;
      4'hf: lit = 7'b100_0111;
    endcase
  end

  assign {a, b, c, d, e, f, g} = ~lit;
endmodule
