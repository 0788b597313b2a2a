// Shows A, B, A + B and A - B from left to right, each modulo 16.
module nexys2_lab (
  input  wire       clk,  // 50 MHz
  input  wire       clr,  // asynchronous, active high
  input  wire [7:0] sw,   // A on the left four switches, B on the right four
  output wire [6:0] seg,  // abcdefg, active low
  output wire [3:0] an    // active low; bit 0 is the leftmost digit
);
  wire [3:0] a = sw[7:4];
  wire [3:0] b = sw[3:0];

  seg7_driver u_driver (
    .clk   (clk),
    .clr   (clr),
    .digit0(a),
    .digit1(b),
    .digit2(a + b),
    .digit3(a - b),
    .seg   (seg),
    .an    (an)
  );
endmodule
