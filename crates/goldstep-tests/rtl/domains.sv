module domains (input s_clk, s_rst, m_clk, m_rst, output reg s_ok, m_ok);
  always @(posedge s_clk) if (s_rst) s_ok <= 1;
  always @(posedge m_clk) if (m_rst) m_ok <= 1;
endmodule
