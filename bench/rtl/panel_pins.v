// ac97ui with its bus split in three, for the peers, which cannot drive an inout.
module panel_pins (
  input  wire       clk,
  input  wire       rst,
  input  wire [3:0] da_in,
  input  wire       da_drive,
  output wire [3:0] da_out,
  input  wire       rd,
  input  wire       wr,
  input  wire       lda,
  output wire       intr,
  input  wire       disp_clk,
  output wire [7:0] display,
  output wire [7:0] disp_select,
  input  wire [6:0] keys
);
  wire [3:0] da = da_drive ? da_in : 4'bzzzz;
  assign da_out = da;
  ac97ui u_panel (.*);
endmodule
