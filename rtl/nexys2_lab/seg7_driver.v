// Shows four hex digits, each for 1 ms in turn. All of it runs on the one 50 MHz clock.
module seg7_driver (
  input  wire       clk,
  input  wire       clr,     // asynchronous, active high
  input  wire [3:0] digit0,  // the leftmost, on an[0]
  input  wire [3:0] digit1,
  input  wire [3:0] digit2,
  input  wire [3:0] digit3,
  output wire [6:0] seg,     // abcdefg, active low
  output wire [3:0] an       // active low
);
  wire [15:0] digits = {digit3, digit2, digit1, digit0};
  wire [1:0]  slot;
  wire        tick;
  wire        unused_clk_1khz;

  clock_converter u_converter (.clk(clk), .clr(clr), .clk_1khz(unused_clk_1khz), .tick(tick));
  anode_driver u_anodes (.clk(clk), .reset(clr), .ce(tick), .o(slot), .an(an));

  hex7seg_case u_font (
    .x(digits[4*slot+:4]),
    .a(seg[6]),
    .b(seg[5]),
    .c(seg[4]),
    .d(seg[3]),
    .e(seg[2]),
    .f(seg[1]),
    .g(seg[0])
  );
endmodule
