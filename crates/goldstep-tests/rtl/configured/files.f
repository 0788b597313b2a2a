// Paths start here, or at the crate's root.
+incdir+include
+define+FROM_LIST=2
-y rtl/configured/lib /* found by module name */
más texto/configured.sv
-Wno-UNUSED
