module m (input clk, rst, start, valid, last, input [31:0] data, output done, output [31:0] result);
  reg [3:0] hot;
  reg [31:0] total;
  always @(posedge clk) begin
    hot <= rst ? 4'b0001 : {hot[2], hot[1] & valid & last, hot[0] & start | hot[1] & !(valid & last), hot[3] | hot[0] & !start};
    if (rst || (hot[0] && start)) total <= 0;
    else if (hot[1] && valid) total <= data + total;
  end
  assign done = hot[3];
  assign result = total;
endmodule
