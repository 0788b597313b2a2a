// Verilog-2001, with names that SystemVerilog has since taken.
module old (bit, do);
  input bit;
  output do;
  assign do = !bit;
endmodule
