include "flat_load.mzn";

predicate fzn_bin_packing(int: c, array[int] of var int: bin, array[int] of int: w) =
  let { array[int] of var int: keys = array1d(bin) } in
  length(bin) = 0 \/ forall(b in dom_array(keys))(decorum_load(keys, w, b) <= c);
