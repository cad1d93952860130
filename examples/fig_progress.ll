PEP
PTNet
FORMAT_N
% A figure of arXiv:2409.01079.
% Only a run without progress can put off a for ever.
PL
"p"M1
"q"
"r"M1
"s"
TR
"a"
"b"
"c"
TP
1<2
2<4
3<3
PT
1>1
3>2
4>3
