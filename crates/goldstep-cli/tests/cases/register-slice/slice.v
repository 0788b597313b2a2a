module slice (
  input clk, rst,
  input s_axis_tvalid, s_axis_tlast, input [15:0] s_axis_tdata, output s_axis_tready,
  output reg m_axis_tvalid, m_axis_tlast, output reg [15:0] m_axis_tdata, input m_axis_tready
);
  assign s_axis_tready = !m_axis_tvalid || m_axis_tready;
  always @(posedge clk) begin
    if (m_axis_tready) m_axis_tvalid <= 0;
    if (s_axis_tvalid && s_axis_tready) {m_axis_tvalid, m_axis_tlast, m_axis_tdata} <= {1'b1, s_axis_tlast, s_axis_tdata};
    if (rst) m_axis_tvalid <= 0;
  end
endmodule
