// Shows the presses of KEY[1] plus four switches, with no debouncing.
module top (input CLOCK, input [1:0] KEY, input [3:0] SW, output [0:6] HEX0, output [3:0] LEDR);
  localparam [111:0] FONT = {7'h47, 7'h4f, 7'h3d, 7'h4e, 7'h1f, 7'h77, 7'h7b, 7'h7f,
                             7'h70, 7'h5f, 7'h5b, 7'h33, 7'h79, 7'h6d, 7'h30, 7'h7e};
  reg [3:0] count;
  reg was_up = 1;
  always @(posedge CLOCK) was_up <= KEY[1];
  always @(posedge CLOCK or negedge KEY[0])
    if (!KEY[0]) count <= 0;
    else if (was_up && !KEY[1]) count <= count + 1;
  assign LEDR = count + SW;
  assign HEX0 = ~FONT[7*LEDR+:7];
endmodule
