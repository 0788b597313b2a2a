// seg7_scanner with all sixteen hex digits.
module seg7_scanner_hex (
  input  wire        clock_100Mhz,
  input  wire        reset,
  input  wire [15:0] displayed_number,
  output wire [3:0]  Anode_Activate,
  output wire [6:0]  LED_out
);
  seg7_scanner #(.HEX_FONT(1'b1)) u_scanner (
    .clock_100Mhz    (clock_100Mhz),
    .reset           (reset),
    .displayed_number(displayed_number),
    .Anode_Activate  (Anode_Activate),
    .LED_out         (LED_out)
  );
endmodule
