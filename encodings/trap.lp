% The run of run.lp empties a siphon, which then stays empty, and so keeps every bad marking out.
% In a logical model, what remains is a trap space.
%
% place(P)    a place of the net
% region(R)   the bad markings lie in the regions
% kept(R,P)   every marking of R has P
#defined place/1. #defined region/1. #defined kept/2.

{ siphon(P) } :- place(P), not last(P).

% Whatever fills the siphon needs a token from it.
:- siphon(P), adds(T,P), not siphon(Q) : takes(T,Q).

:- region(R), not siphon(P) : kept(R,P).

#show siphon/1.
