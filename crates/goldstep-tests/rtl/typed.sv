package shapes;
  typedef enum logic [1:0] {ADD, SUB = 2'd2} op_t;
  typedef struct packed {
    logic [3:0]        a;
    logic signed [2:0] b;
  } pair_t;
  typedef struct packed {
    pair_t pair;
    logic  valid;
  } request_t;
endpackage

module typed import shapes::*; (
  input  op_t              op,
  input  request_t         request,
  output pair_t            response,
  output op_t              opposite,
  input  logic [7:0]       list [4:1],
  output logic [7:0]       list_1,
  output logic signed [3:0] grid [2][1:3],
  input  logic [1:0][3:0]  nibbles,
  output int               high_nibble
);
  assign response.a = op == ADD ? request.pair.a + 4'd1 : request.pair.a - 4'd1;
  assign response.b = request.valid ? request.pair.b : 3'sd0;
  assign opposite = op == ADD ? SUB : ADD;
  assign list_1 = list[1];
  assign high_nibble = int'(nibbles[1]);
  for (genvar row = 0; row < 2; row++) begin : g_row
    for (genvar column = 1; column <= 3; column++) begin : g_column
      assign grid[row][column] = 4'(row == 0 ? column : -column);
    end
  end
endmodule
