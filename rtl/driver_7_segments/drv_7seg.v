// The output stage, with its lamp test.
module drv_7seg (
  input  wire       lt,  // low: everything is lit
  input  wire [7:0] inbus,
  output wire [7:0] outbus
);
  assign outbus = lt ? inbus : 8'hff;
endmodule
