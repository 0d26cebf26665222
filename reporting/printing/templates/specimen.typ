// One sign on a page, to learn whether the fonts can draw it.
#import "lettering.typ": lettering

#show: lettering
#json("data.json")
