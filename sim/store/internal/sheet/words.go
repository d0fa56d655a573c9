package sheet

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

var (
	bracketed = regexp.MustCompile(`^[(\[].*[)\]]$`)
	// unit matches an SI unit or a common other one, with any power, and then anything after a sign of product or quotient.
	unit = regexp.MustCompile(`^(1?/.+|-|%|°\s?[CF]?|deg\s?[CF]?|K|rad|min|h|hrs?|secs?|ft|in|inch|lbf?|psi|atm|[Tt]orr|rpm|ppm|cP|cSt|` +
		`dyn|erg|(milli|centi|kilo)?(second|minute|hour|day|meter|metre|gram|degree|radian|newton|pascal|joule|kelvin)s?|` +
		`[pnμumckhMG]?(m|s|g|N|Pa|J|Hz|V|A|W|[lL]|bar|mol|eV))(\^?[-−]?\d)?([/*·. ].*)?$`)
	// failure matches what people and programs put where a number could not be had.
	failure = regexp.MustCompile(`(?i)^(diverge[ds]?|unstable|fail(ed|ure)?|crash(ed)?|blew up|blow[- ]?up|time[d ]*out|oom|killed|` +
		`skipped|pending|not .+|no (data|result|convergence)|dnf|dnc|tbd|n\.?d\.?|\*+|\?+|#[A-Z/0]+[!?])$`)
	summary = regexp.MustCompile(`(?i)^((grand )?totals?|sum|mean|average|avg):?$`)
)

// IsFailure reports whether a field says that its number could not be had.
func IsFailure(field string) bool { return failure.MatchString(field) }

func isUnit(field string) bool {
	field = norm.NFKC.String(field)
	return bracketed.MatchString(field) || unit.MatchString(field)
}

func isWhole(field string) bool {
	_, err := strconv.Atoi(field)
	return err == nil
}

// isPadded reports whether a whole number starts with a zero, as a label such as 007 does.
func isPadded(field string) bool { return len(field) > 1 && field[0] == '0' && isWhole(field) }

// ascending reports whether fields are whole numbers that rise or fall strictly, as resolutions and years do.
func ascending(fields []string) bool {
	values := make([]int, len(fields))
	for i, field := range fields {
		v, err := strconv.Atoi(field)
		if err != nil || i > 0 && v == values[i-1] {
			return false
		}
		values[i] = v
	}
	rising := slices.IsSorted(values)
	slices.Reverse(values)
	return rising || slices.IsSorted(values)
}

// counting reports whether fields are 0, 1, 2 and so on, as pandas names the rows and columns that have no names.
func counting(fields []string) bool {
	for i, field := range fields {
		if field != strconv.Itoa(i) {
			return false
		}
	}
	return len(fields) > 0
}

// repeats reports whether two fields that are not empty are the same.
func repeats(fields []string) bool {
	seen := map[string]bool{}
	for _, field := range fields {
		if field != "" && seen[field] {
			return true
		}
		seen[field] = true
	}
	return false
}

// joinUnits keeps "x (m)" one name where blanks part the fields.
func joinUnits(fields []string) (names []string) {
	for _, field := range fields {
		if n := len(names); n > 0 && bracketed.MatchString(field) && !bracketed.MatchString(names[n-1]) {
			names[n-1] += " " + field
		} else {
			names = append(names, field)
		}
	}
	return names
}

// withUnits adds its unit, as in "depth (ft)", to each name that would otherwise be missing or the same as another.
func withUnits(bare, units []string) []string {
	names := slices.Clone(bare)
	for i, unit := range units[:min(len(units), len(names))] {
		if bare[i] != "" && slices.Index(bare, bare[i]) == i && !slices.Contains(bare[i+1:], bare[i]) {
			continue
		}
		if bracketed.MatchString(unit) {
			unit = unit[1 : len(unit)-1]
		}
		if strings.Trim(unit, "-") != "" {
			names[i] = strings.TrimSpace(names[i] + " (" + unit + ")")
		}
	}
	return names
}

// withGroups returns names such as "short column X". A group's name holds until the next.
func withGroups(names, groups []string) []string {
	names = slices.Clone(names)
	group := ""
	for i := range names {
		if i < len(groups) && groups[i] != "" {
			group = groups[i]
		} else if names[i] == "" {
			continue
		}
		names[i] = strings.TrimSpace(group + " " + names[i])
	}
	return names
}
