// A silicon die in metres: 10 mm by 10 mm by 0.7 mm, with a core of 3 mm by 3 mm on its lower face.
side = 0.01; thickness = 0.0007; a = 0.002; b = 0.005; h = 0.0015;
Point(1) = {0,0,0,h}; Point(2) = {side,0,0,h}; Point(3) = {side,side,0,h}; Point(4) = {0,side,0,h};
Point(5) = {a,a,0,h}; Point(6) = {b,a,0,h}; Point(7) = {b,b,0,h}; Point(8) = {a,b,0,h};
Line(1) = {1,2}; Line(2) = {2,3}; Line(3) = {3,4}; Line(4) = {4,1};
Line(5) = {5,6}; Line(6) = {6,7}; Line(7) = {7,8}; Line(8) = {8,5};
Curve Loop(1) = {1:4}; Curve Loop(2) = {5:8};
Plane Surface(1) = {1,2}; Plane Surface(2) = {2};
rim[] = Extrude {0,0,thickness} { Surface{1}; };
core[] = Extrude {0,0,thickness} { Surface{2}; };
Physical Surface("core") = {2};
Physical Surface("cooled") = {rim[0], core[0]};
Physical Volume("silicon") = {rim[1], core[1]};
