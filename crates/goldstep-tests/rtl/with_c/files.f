--threads 1
+incdir+absent
with_c.sv
triple.c
