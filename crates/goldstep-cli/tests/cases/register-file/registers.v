module registers (
  input clk, rst,
  input s_axil_awvalid, s_axil_wvalid, s_axil_bready, s_axil_arvalid, s_axil_rready,
  input [3:0] s_axil_awaddr, s_axil_araddr, input [31:0] s_axil_wdata,
  output s_axil_awready, s_axil_wready, s_axil_arready,
  output reg s_axil_bvalid, s_axil_rvalid, output reg [31:0] s_axil_rdata
);
  reg [31:0] words [0:3];
  assign s_axil_awready = s_axil_awvalid && s_axil_wvalid && !s_axil_bvalid;
  assign s_axil_wready = s_axil_awready;
  assign s_axil_arready = !s_axil_rvalid;
  always @(posedge clk) begin
    if (s_axil_bready) s_axil_bvalid <= 0;
    if (s_axil_rready) s_axil_rvalid <= 0;
    if (s_axil_awready) {s_axil_bvalid, words[s_axil_awaddr[3:2]]} <= {1'b1, s_axil_wdata};
    if (s_axil_arvalid && s_axil_arready) {s_axil_rvalid, s_axil_rdata} <= {1'b1, words[s_axil_araddr[3:2]]};
    if (rst) {s_axil_bvalid, s_axil_rvalid} <= 0;
  end
endmodule
