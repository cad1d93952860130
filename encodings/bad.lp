% Bad configurations: inside(S) holds if the marking belongs to the set S.
%
% line(S,L), needs(L,P)  S holds every marking with all the places P of a line L
% twin(S,P,Q)            place P of the net is place Q of the bad net, whose prefix is the shadow
% flag(S,Q)              place Q of the bad net is marked once a listed marking has been passed
#defined line/2. #defined needs/2. #defined twin/3. #defined flag/2.

% The marking is listed.
inside(S) :- line(S,L), marked(P) : needs(L,P).

% The bad net reaches the same marking, with its flag set.
differs(S) :- twin(S,P,Q), marked(P), not marked(Q).
differs(S) :- twin(S,P,Q), marked(Q), not marked(P).
inside(S) :- flag(S,Q), marked(Q), not differs(S).
