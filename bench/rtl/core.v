// PicoRV32 with only its memory bus brought out.
`timescale 1ns / 1ps
module core (
  input  wire        clk,
  input  wire        resetn,
  output wire        trap,
  output wire        mem_valid,
  input  wire        mem_ready,
  output wire [31:0] mem_addr,
  output wire [31:0] mem_wdata,
  output wire [3:0]  mem_wstrb,
  input  wire [31:0] mem_rdata
);
  /* verilator lint_off PINMISSING */
  picorv32 u_core (
    .clk, .resetn, .trap, .mem_valid, .mem_ready, .mem_addr, .mem_wdata, .mem_wstrb, .mem_rdata,
    .pcpi_wr(1'b0), .pcpi_rd(32'd0), .pcpi_wait(1'b0), .pcpi_ready(1'b0), .irq(32'd0)
  );
endmodule
