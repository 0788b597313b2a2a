// One bit of a transparent latch.
module dlatch (
  input  wire d,
  input  wire ena,  // high: q follows d. Low: q holds
  output reg  q
);
  /* verilator lint_off LATCH */
  always @* begin
    if (ena) q = d;
  end
  /* verilator lint_on LATCH */
endmodule
