// Hex digits, with a small "a".
module scanner_font (
  input  wire [3:0] nibble,
  output reg  [6:0] cathodes  // abcdefg, active low
);
  always @* begin
    case (nibble)
      4'h0: cathodes = 7'h01;
      4'h1: cathodes = 7'h4f;
      4'h2: cathodes = 7'h12;
      4'h3: cathodes = 7'h06;
      4'h4: cathodes = 7'h4c;
      4'h5: cathodes = 7'h24;
      4'h6: cathodes = 7'h20;
      4'h7: cathodes = 7'h0f;
      4'h8: cathodes = 7'h00;
      4'h9: cathodes = 7'h04;
      4'ha: cathodes = 7'h02;
      4'hb: cathodes = 7'h60;
      4'hc: cathodes = 7'h31;
      4'hd: cathodes = 7'h42;
      4'he: cathodes = 7'h30;
      4'hf: cathodes = 7'h38;
    endcase
  end
endmodule
