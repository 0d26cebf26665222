#import "frame.typ": clause, data, facts, figures, framed, note, section, stacked

#show: framed

#section(data.deal.heading)
#facts(data.deal.rows)

#section(data.parties.heading)
#facts(data.parties.rows, columns: data.parties.columns)

#section(data.goods.heading)
#facts(data.goods.rows)
#figures(data.sums.figures)
#facts((data.sums.words,))
#for label in data.sums.notes { note(stacked(label)) }

#section(data.terms.heading)
#for words in data.terms.clauses { clause(words) }
#facts(data.terms.rows)
