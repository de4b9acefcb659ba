; Each nibble's code, for each place that it can have in a group; see gcr.inc.

encode_a:       encoding 3
encode_b:       encoding 6
encode_c:       encoding 1
encode_d:       encoding 4
encode_e:       encoding 7
encode_f:       encoding 2
encode_g:       encoding 5
encode_h:       encoding 0
