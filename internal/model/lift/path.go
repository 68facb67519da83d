package lift

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"flare/dataset/snippet"
	"flare/internal/script"
)

// path leads from a script's parameter to one place in its value, such as the
// second field of each record. It writes the Python that picks that place out of
// an instance, which is a Symbol's Result.
type path struct {
	shape   *script.Shape
	samples []snippet.Data // all that the sample has in this place

	parameter string
	name      string // for a symbol
	value     string // Python for what is here, within the tables
	tables    []tableLoop
	direct    bool // subscripts of the parameter lead here
}

// tableLoop goes through one table on a path. It has no key if that is a plain list.
type tableLoop struct{ key, clause string }

func rootPath(p script.Parameter) path {
	return path{shape: p.Shape, samples: []snippet.Data{p.Sample}, parameter: p.Name, name: p.Name, value: p.Name, direct: true}
}

func (p path) kind() snippet.DataKind { return p.samples[0].Kind() }

// field leads to a field of a Record.
func (p path) field(i int) path {
	field := p
	field.shape, field.samples, field.direct = p.shape.Fields[i], nil, false
	for _, record := range p.samples {
		field.samples = append(field.samples, record.Items[i])
	}
	subscript, name := strconv.Itoa(i), strconv.Itoa(i+1)
	if keys := p.samples[0].Keys(); keys != nil {
		subscript = keys[i].Python()
		name = strings.Trim(subscript, `"'`)
	}
	field.name, field.value = p.name+"."+name, p.value+"["+subscript+"]"
	return field
}

// item leads to the items of a Table.
func (p path) item() path {
	item, loop := p, p.loop()
	item.shape, item.samples = p.shape.Item, nil
	for _, table := range p.samples {
		item.samples = append(item.samples, table.Items...)
	}
	item.value, item.tables = p.itemName(), append(slices.Clip(p.tables), loop)
	item.direct = p.direct && (loop.key == "" || p.kind() == snippet.DictData)
	return item
}

func (p path) itemName() string { return fmt.Sprint("_item", len(p.tables)) }

func (p path) loop() tableLoop {
	item, key := p.itemName(), fmt.Sprint("_key", len(p.tables))
	clause := fmt.Sprintf("for %s in %s", item, p.value)
	switch {
	case p.kind() == snippet.DictData:
		return tableLoop{key, fmt.Sprintf("for %s, %s in %s.items()", key, item, p.value)}
	case p.shape.Set == nil:
		return tableLoop{"", clause}
	case p.shape.Identity == nil:
		return tableLoop{item, clause}
	}
	var parts []string
	for _, i := range p.shape.Identity {
		parts = append(parts, p.fieldOfItem(i))
	}
	return tableLoop{"(" + strings.Join(parts, ", ") + ")", clause}
}

func (p path) fieldOfItem(i int) string {
	for _, table := range p.samples {
		if len(table.Items) > 0 && table.Items[0].Keys() != nil {
			return p.itemName() + "[" + table.Items[0].Keys()[i].Python() + "]"
		}
	}
	return fmt.Sprintf("%s[%d]", p.itemName(), i)
}

// members is Python for the list of a Table's members.
func (p path) members() string {
	loop := p.loop()
	return "[" + loop.key + " " + loop.clause + "]"
}

// nested is Python for the tables on the path, with an expression in each place.
func (p path) nested(each string) string {
	if p.direct && each == p.value {
		return p.parameter
	}
	for _, loop := range slices.Backward(p.tables) {
		if loop.key == "" {
			each = "[" + each + " " + loop.clause + "]"
		} else {
			each = "{" + loop.key + ": " + each + " " + loop.clause + "}"
		}
	}
	return each
}

// first is Python for an expression that is the same in each place.
func (p path) first(each string) string {
	if len(p.tables) == 0 {
		return each
	}
	for _, loop := range p.tables {
		each += " " + loop.clause
	}
	return "[" + each + "][0]"
}

// walk visits the path and all that go on from it.
func (p path) walk(visit func(path)) {
	visit(p)
	for i := range p.shape.Fields {
		p.field(i).walk(visit)
	}
	if p.shape.Kind == script.Table {
		p.item().walk(visit)
	}
}

// areAll reports whether every sample passes a test.
func (p path) areAll(test func(snippet.Data) bool) bool {
	return !slices.ContainsFunc(p.samples, func(d snippet.Data) bool { return !test(d) })
}

// labels returns the members that one of a Table's samples lists.
func (p path) labels(table snippet.Data) []snippet.Data {
	if table.Kind() == snippet.DictData {
		return table.Keys()
	}
	labels := slices.Clone(table.Items)
	for i, item := range table.Items {
		var parts []snippet.Data
		for _, field := range p.shape.Identity {
			parts = append(parts, item.Items[field])
		}
		switch len(parts) {
		case 0:
		case 1:
			labels[i] = parts[0]
		default:
			labels[i] = snippet.TupleOf(parts...)
		}
	}
	return labels
}
