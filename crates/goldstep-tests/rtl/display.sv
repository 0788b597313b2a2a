// Shows "12.34" from a 1 MHz clock. Each parameter but the first puts in one fault.
module display #(
  parameter int SLOT    = 2000,  // cycles a digit
  parameter int OVERLAP = 0,     // cycles for which the last digit stays selected
  parameter int LAG     = 0,     // cycles by which the segments trail the selects
  parameter int DIM     = 0,     // cycles cut from digit 2's slot
  parameter int DEAD    = 0      // 1: digit 3 is never selected
) (
  input  logic       clk,
  output logic [7:0] segments,  // the dot, then gfedcba
  output logic [3:0] select     // bit 0 is the leftmost digit
);
  localparam logic [31:0] GLYPHS = {8'h66, 8'h4f, 8'hdb, 8'h06};
  int phase = 0;
  logic [1:0] digit = 0;
  wire  [1:0] previous = digit - 2'd1;

  always_ff @(posedge clk) begin
    phase <= phase == SLOT - 1 ? 0 : phase + 1;
    if (phase == SLOT - 1) digit <= digit + 2'd1;
  end

  always_comb begin
    segments = GLYPHS[{phase < LAG ? previous : digit, 3'd0}+:8];
    select = 4'd1 << digit;
    if (phase < OVERLAP) select[previous] = 1'b1;
    if (phase < DIM) select[2] = 1'b0;
    if (DEAD == 1) select[3] = 1'b0;
  end
endmodule
