module resets (
  input  logic       clk,
  input  logic       high,
  input  logic       low_n,
  input  logic       declared_n,
  output logic [7:0] a,
  output logic [7:0] b,
  output logic [7:0] c,
  output logic [7:0] never_reset
);
  wire inverted = !declared_n;
  always_ff @(posedge clk or posedge high) if (high) a <= 8'ha1; else a <= a + 1;
  always_ff @(posedge clk or negedge low_n) if (!low_n) b <= 8'hb2; else b <= b + 1;
  always_ff @(posedge clk or posedge inverted) if (inverted) c <= 8'hc3; else c <= c + 1;
  always_ff @(posedge clk) never_reset <= never_reset + 1;
endmodule
