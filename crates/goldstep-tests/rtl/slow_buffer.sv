`timescale 1us/1ns
module slow_buffer (input logic a, output logic y = 1'b0);
  always @(a) y <= #2 a;
endmodule
