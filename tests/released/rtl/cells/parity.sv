module parity (input logic low, output logic odd);
  assign odd = low;
endmodule
