// Plays the published transcript on the front panel:
//   goldstep run tests/benches/ac97ui_bench.v rtl/ac97ui --expect "all as published"
`timescale 1ns/1ps
module ac97ui_bench;
  reg clk = 0, disp_clk = 0, rst = 1, rd = 1, wr = 1, lda = 1;
  reg [3:0] driven = 0;
  reg [6:0] keys = 7'h7f;
  wire [3:0] da = rd ? driven : 4'bz;
  wire [7:0] display, disp_select;
  wire intr;

  ac97ui panel (.*);
  always #50 clk = !clk;
  always #370 disp_clk = !disp_clk;

  // One step of the bus with these levels on lda, wr and rd, and then an idle one.
  task step(input [2:0] strobes, input [3:0] nibble, output [3:0] seen);
    begin
      @(negedge clk) {lda, wr, rd, driven} = {strobes, nibble};
      @(negedge clk) seen = da;
      {lda, wr, rd} = 3'b111;
    end
  endtask

  task check(input [3:0] address, input integer count, input [39:0] wanted);
    reg [3:0] nibble;
    reg [39:0] found;
    begin
      found = 0;
      step(3'b011, address, nibble);
      repeat (count) begin
        step(3'b110, 4'h0, nibble);
        found = {found[35:0], nibble};
      end
      $display("read %0h from address %h", found, address);
      if (found !== wanted) $fatal(1, "it should be %0h", wanted);
    end
  endtask

  task change_keys(input [6:0] levels);
    begin
      keys = levels;
      repeat (2) @(negedge clk);
      if (intr !== 1'b0) $fatal(1, "no interrupt");
      check(4'ha, 2, {33'd1, levels});
      if (intr !== 1'b1) $fatal(1, "the interrupt stays");
    end
  endtask

  localparam [39:0] WRITTEN = 40'hf24581_69_eb;
  reg [3:0] unused;
  integer n;
  initial begin
    repeat (2) @(negedge clk);
    rst = 0;
    step(3'b011, 4'h0, unused);
    for (n = 9; n >= 0; n = n - 1) step(3'b101, WRITTEN[4*n+:4], unused);
    check(4'h0, 10, WRITTEN);
    check(4'ha, 2, 40'hff);
    change_keys(7'h7b);
    change_keys(7'h7f);
    change_keys(7'h5f);
    change_keys(7'h7f);
    $display("all as published");
    $finish;
  end
endmodule
