module widths #(parameter int N = 20) (
  input  logic [N-1:0]         sized,
  output logic [N:0]           doubled,
  input  logic [32:0]          in33,
  output logic [32:0]          out33,
  input  logic [63:0]          in64,
  output logic [63:0]          out64,
  input  logic [64:0]          in65,
  output logic [64:0]          out65,
  input  logic [128:0]         in129,
  output logic [128:0]         out129,
  input  logic [4095:0]        in4096,
  output logic [4095:0]        out4096,
  input  logic signed [4:0]    small_signed,
  output logic signed [99:0]   extended,
  /* verilator lint_off LITENDIAN */
  input  logic [0:6]           rising,
  /* verilator lint_on LITENDIAN */
  output logic                 rising_0,
  input  logic [11:4]          offset,
  output logic                 offset_4
);
  assign doubled = {sized, 1'b0};
  assign out33 = in33 + 1;
  assign out64 = in64 + 1;
  assign out65 = in65 + 1;
  assign out129 = in129 + 1;
  assign out4096 = {in4096[4094:0], in4096[4095]};
  assign extended = 100'(small_signed);
  assign rising_0 = rising[0];
  assign offset_4 = offset[4];
endmodule
