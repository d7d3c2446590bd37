include "flat_load.mzn";

predicate fzn_bin_packing_capa(array[int] of int: c, array[int] of var int: bin, array[int] of int: w) =
  let { array[int] of var int: keys = array1d(bin) } in
  forall(it in keys)(it in index_set(c)) /\ forall(b in index_set(c))(decorum_load(keys, w, b) <= c[b]);
