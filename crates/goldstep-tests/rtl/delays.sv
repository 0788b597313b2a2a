`timescale 1ns/1fs
module delays (
  input  logic        clk,
  input  logic [7:0]  d,
  output logic [7:0]  q,
  output logic [63:0] edge_ns,
  input  logic        a,
  output logic        a_later
);
  always @(posedge clk) q <= #1.0005 d;
  always @(posedge clk) edge_ns <= $time;
  slow_buffer u_buffer (.a(a), .y(a_later));
endmodule
