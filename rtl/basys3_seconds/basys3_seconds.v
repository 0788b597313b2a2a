// A Basys 3 top that shows the seconds since reset, in decimal, wrapping after 9999.
module basys3_seconds #(
  parameter integer CYCLES_PER_SECOND = 100_000_000
) (
  input  wire       clock_100Mhz,
  input  wire       reset,           // asynchronous, active high
  output wire [3:0] Anode_Activate,  // active low; bit 3 is the leftmost digit
  output wire [6:0] LED_out          // abcdefg, active low
);
  localparam integer LAST_CYCLE = CYCLES_PER_SECOND - 1;

  reg  [26:0] cycle_q;
  reg  [15:0] seconds_q;
  wire [15:0] seconds_d;
  wire        tick = cycle_q == LAST_CYCLE[26:0];

  // A digit counts when all below it are nine.
  wire [3:0] nine;
  wire [3:0] counts = {&nine[2:0], &nine[1:0], nine[0], 1'b1};

  genvar i;
  generate
    for (i = 0; i < 4; i = i + 1) begin : g_digit
      wire [3:0] digit = seconds_q[4*i+:4];
      assign nine[i] = digit == 4'd9;
      assign seconds_d[4*i+:4] = !counts[i] ? digit : nine[i] ? 4'd0 : digit + 4'd1;
    end
  endgenerate

  always @(posedge clock_100Mhz or posedge reset) begin
    if (reset) begin
      cycle_q   <= 27'd0;
      seconds_q <= 16'd0;
    end else if (tick) begin
      cycle_q   <= 27'd0;
      seconds_q <= seconds_d;
    end else begin
      cycle_q <= cycle_q + 27'd1;
    end
  end

  seg7_scanner u_scanner (
    .clock_100Mhz    (clock_100Mhz),
    .reset           (reset),
    .displayed_number(seconds_q),
    .Anode_Activate  (Anode_Activate),
    .LED_out         (LED_out)
  );
endmodule
