// A hex digit to seven active-low segments, as continuous assignments. Each equation
// covers the digits in which its segment is dark.
module hex7seg_assign (
  input  wire [3:0] x,
  output wire       a,
  output wire       b,
  output wire       c,
  output wire       d,
  output wire       e,
  output wire       f,
  output wire       g
);
  wire [3:0] n = ~x;

  // 1 4 b d
  assign a = n[3] & n[1] & (x[2] ^ x[0]) | x[3] & x[0] & (x[2] ^ x[1]);
  // 5 6 b C E F
  assign b = x[2] & n[0] & (x[3] | x[1]) | x[3] & x[1] & x[0] | n[3] & x[2] & n[1] & x[0];
  // 2 C E F
  assign c = x[3] & x[2] & (x[1] | n[0]) | n[3] & n[2] & x[1] & n[0];
  // 1 4 7 A F
  assign d = n[3] & n[1] & (x[2] ^ x[0]) | x[2] & x[1] & x[0] | x[3] & n[2] & x[1] & n[0];
  // 1 3 4 5 7 9
  assign e = n[3] & (x[0] | x[2] & n[1]) | n[2] & n[1] & x[0];
  // 1 2 3 7 d
  assign f = n[3] & (n[2] & (x[1] | x[0]) | x[1] & x[0]) | x[3] & x[2] & n[1] & x[0];
  // 0 1 7 C
  assign g = n[3] & (n[2] & n[1] | x[2] & x[1] & x[0]) | x[3] & x[2] & n[1] & n[0];
endmodule
