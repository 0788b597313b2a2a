module with_c (input int a, output int y);
  import "DPI-C" pure function int triple(int value);
  assign y = triple(a);
endmodule
