% Doomed configurations: inside(S) holds if a decision diagram accepts the marking.
% The driver forbids the crest of each minimal one that it finds, and asks again.
%
% root(S,N)           the diagram of the set S begins at node N; node 1 accepts and node 0 rejects
% node(S,N,P,Yes,No)  node N leads to Yes if place P is marked, and else to No
#defined root/2. #defined node/5.

accepts(S,1) :- root(S,_).
accepts(S,N) :- node(S,N,P,Yes,_), accepts(S,Yes), marked(P).
accepts(S,N) :- node(S,N,P,_,No), accepts(S,No), not marked(P).

inside(S) :- root(S,N), accepts(S,N).
