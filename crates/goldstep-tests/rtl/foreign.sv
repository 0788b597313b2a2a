// Calls a function of the test program on each rising edge.
module foreign (input logic clk, input logic [7:0] a, output logic [31:0] y);
  import "DPI-C" function int foreign_total(input int add);
  always_ff @(posedge clk) y <= foreign_total(int'(a));
endmodule
