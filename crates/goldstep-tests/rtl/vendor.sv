// Vendors' cells, with no model among the sources. Each count is of one generator's rising edges.
module vendor (input clk, rst, d, output q, output [4:0] locked, output int counts [5]);
  wire buffered, pll_loop, mmcm_loop, dcm_loop;
  wire [4:0] made, intel;
  IBUFG pad (.I(clk), .O(buffered));
  FDCE flop (.C(buffered), .CE(1'b1), .CLR(rst), .D(d), .Q(q));

  PLLE2_BASE #(.CLKFBOUT_MULT(19), .DIVCLK_DIVIDE(2), .CLKOUT1_DIVIDE(38), .CLKIN1_PERIOD(10.0), .BANDWIDTH("LOW"))
    pll (.CLKIN1(buffered), .CLKFBIN(pll_loop), .CLKFBOUT(pll_loop), .RST(rst), .PWRDWN(1'b0),
         .CLKOUT1(made[0]), .LOCKED(locked[0]));
  MMCME2_BASE #(.CLKFBOUT_MULT_F(9.75), .CLKOUT0_DIVIDE_F(15.0))
    mmcm (.CLKIN1(buffered), .CLKFBIN(mmcm_loop), .CLKFBOUT(mmcm_loop), .RST(rst), .PWRDWN(1'b0),
          .CLKOUT0(made[1]), .LOCKED(locked[1]));
  DCM_SP #(.CLKFX_MULTIPLY(3), .CLKFX_DIVIDE(2))
    dcm (.CLKIN(buffered), .CLKFB(dcm_loop), .CLK0(dcm_loop), .RST(rst), .CLKFX(made[2]), .LOCKED(locked[2]));
  SB_PLL40_CORE #(.DIVR(4'd4), .DIVF(7'd47), .DIVQ(3'd3), .FILTER_RANGE(3'd2))
    ice (.REFERENCECLK(clk), .RESETB(!rst), .BYPASS(1'b0), .PLLOUTCORE(made[3]), .LOCK(locked[3]));
  altpll intel_pll (.inclk({1'b0, clk}), .areset(rst), .clk(intel), .locked(locked[4]));
  defparam intel_pll.clk0_multiply_by = 2, intel_pll.clk0_divide_by = 5, intel_pll.width_clock = 5,
           intel_pll.inclk0_input_frequency = 10000, intel_pll.lpm_type = "altpll";
  assign made[4] = intel[0];

  for (genvar n = 0; n < 5; n++) begin
    int count = 0;
    always @(posedge made[n]) count <= count + 1;
    assign counts[n] = count;
  end
endmodule
