include "flat_load.mzn";

predicate fzn_bin_packing_load(array[int] of var int: load, array[int] of var int: bin, array[int] of int: w) =
  let { array[int] of var int: keys = array1d(bin) } in
  sum(load) = sum(w) /\ forall(it in keys)(it in index_set(load)) /\
  forall(b in index_set(load))(flat_load(keys, w, b, load[b]));
