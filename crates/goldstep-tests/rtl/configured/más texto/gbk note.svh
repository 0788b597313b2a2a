// GBK: ÊıÂë¹Ü
`define FROM_GBK 5 // •\
// Latin-1: déjà vu
