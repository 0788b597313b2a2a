module two_clocks (
  input  logic        a,
  input  logic        b,
  output logic [15:0] a_rises,
  output logic [15:0] a_falls,
  output logic [15:0] b_rises
);
  always_ff @(posedge a) a_rises <= a_rises + 1;
  always_ff @(negedge a) a_falls <= a_falls + 1;
  always_ff @(posedge b) b_rises <= b_rises + 1;
endmodule
