module tally (input clk, input rst, input up, output reg [7:0] count, output odd);
  always @(posedge clk) count <= rst ? 8'd0 : count + (up ? 8'd3 : 8'd0);
  assign odd = count[0];
endmodule
