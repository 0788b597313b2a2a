// Divides 50 MHz down to exactly 1 kHz.
module clock_converter (
  input  wire clk,
  input  wire clr,       // asynchronous, active high
  output reg  clk_1khz,  // a square wave that starts low
  output wire tick       // high in the last cycle of each period, for use as a clock enable
);
  localparam [14:0] HALF_PERIOD = 15'd25_000;

  reg  [14:0] count_q;
  wire        half_done = count_q == HALF_PERIOD - 15'd1;

  always @(posedge clk or posedge clr) begin
    if (clr) begin
      count_q  <= 15'd0;
      clk_1khz <= 1'b0;
    end else begin
      count_q  <= half_done ? 15'd0 : count_q + 15'd1;
      clk_1khz <= clk_1khz ^ half_done;
    end
  end

  assign tick = half_done && clk_1khz;
endmodule
