// An angle bracket in metres: 8 mm plate, 30 mm wide, with legs of 100 mm and 60 mm and a fillet of 8 mm.
t = 0.008; r = 0.008; arm = 0.1; leg = 0.06; width = 0.03; h = 0.016;
Point(1) = {0,0,0,h}; Point(2) = {arm,0,0,h}; Point(3) = {arm,0,-t,h}; Point(4) = {t+r,0,-t,h/2};
Point(5) = {t+r,0,-t-r,h}; Point(6) = {t,0,-t-r,h/2}; Point(7) = {t,0,-leg,h}; Point(8) = {0,0,-leg,h};
Line(1) = {1,2}; Line(2) = {2,3}; Line(3) = {3,4}; Circle(4) = {4,5,6}; Line(5) = {6,7}; Line(6) = {7,8}; Line(7) = {8,1};
Curve Loop(1) = {1:7};
Plane Surface(1) = {1};
side[] = Extrude {0,width,0} { Surface{1}; };
Physical Surface("tip") = {side[3]};
Physical Surface("wall") = {side[8]};
Physical Volume("steel") = {side[1]};
Mesh.ElementOrder = 2;
