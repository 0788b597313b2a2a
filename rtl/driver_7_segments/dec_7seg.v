// BCD to seven segments and a dot that stays dark. Codes above nine are blank.
module dec_7seg (
  input  wire [3:0] datain,
  input  wire       bl,      // low: blank
  output wire [7:0] dataout  // abcdefg, then the dot; 1 is lit
);
  reg [6:0] glyph;

  always @* begin
    case (datain)
      4'd0:    glyph = 7'b111_1110;
      4'd1:    glyph = 7'b011_0000;
      4'd2:    glyph = 7'b110_1101;
      4'd3:    glyph = 7'b111_1001;
      4'd4:    glyph = 7'b011_0011;
      4'd5:    glyph = 7'b101_1011;
      4'd6:    glyph = 7'b101_1111;
      4'd7:    glyph = 7'b111_0000;
      4'd8:    glyph = 7'b111_1111;
      4'd9:    glyph = 7'b111_1011;
      default: glyph = 7'b000_0000;
    endcase
  end

  assign dataout = bl ? {glyph, 1'b0} : 8'h00;
endmodule
