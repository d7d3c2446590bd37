predicate flat_table_reif(array[int] of var int: columns, array[int] of int: cells, var bool: holds);

predicate fzn_table_int_reif(array[int] of var int: x, array[int, int] of int: t, var bool: b) =
  flat_table_reif(x, array1d(t), b);
