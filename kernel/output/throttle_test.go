package output

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"
	"unicode/utf8"

	"piclab/kernel/internal/content"
)

// throttled returns what a throttle passes on of the events that script adds, on a simulated clock.
func throttled(t *testing.T, script func(add func(Event), sent *[]Event)) (sent []Event) {
	synctest.Test(t, func(*testing.T) {
		throttle := NewThrottle(func(e Event) { sent = append(sent, e) })
		script(throttle.Add, &sent)
		throttle.Flush()
	})
	return sent
}

func text(events []Event, stream content.Stream) string {
	var b strings.Builder
	for _, e := range events {
		if e.Stream == stream {
			b.WriteString(e.Text)
		}
	}
	return b.String()
}

func show(kind Kind, id, text string) Event {
	return Event{Kind: kind, ID: id, Bundle: content.Bundle{Data: map[string]string{content.Plain: text}}}
}

func TestEveryByteIsShownOrCounted(t *testing.T) {
	for seed := range uint64(12) {
		random := rand.New(rand.NewPCG(seed, 0))
		line := strings.Repeat("aé😀", 1+random.IntN(30)) + []string{"\n", ""}[seed%2]
		printed := strings.Repeat(line, (maxText/2+random.IntN(2*maxText))/len(line))
		sent := throttled(t, func(add func(Event), _ *[]Event) {
			for piece := range slices.Chunk([]byte(printed), 100+random.IntN(5000)) {
				add(Print(content.Stdout, string(piece)))
				time.Sleep(time.Duration(random.IntN(5)) * time.Millisecond)
			}
		})
		shown := text(sent, content.Stdout)
		bytes, lines := len(shown), strings.Count(shown, "\n")
		for note := range strings.Lines(text(sent, content.Stderr)) {
			var l, b int
			if _, err := fmt.Sscanf(note, "[%d lines (%d bytes)", &l, &b); err != nil {
				t.Fatal(note, err)
			}
			bytes, lines = bytes+b, lines+l
		}
		if bytes != len(printed) || lines != strings.Count(printed, "\n") || len(shown) > maxText+2*tailText {
			t.Errorf("seed %d: of %d bytes, %d were shown and %d accounted for", seed, len(printed), len(shown), bytes)
		}
		if len(printed) <= maxText && shown != printed || !strings.HasSuffix(printed, shown[len(shown)-200:]) {
			t.Errorf("seed %d: the text was changed", seed)
		}
		if slices.ContainsFunc(sent, func(e Event) bool { return !utf8.ValidString(e.Text) }) {
			t.Errorf("seed %d: a character was split", seed)
		}
	}
}

func TestASlowLogIsSeenWholeAfterAFlood(t *testing.T) {
	throttled(t, func(add func(Event), sent *[]Event) {
		add(Print(content.Stdout, strings.Repeat("flood\n", maxText)))
		for range 60 {
			add(Print(content.Stdout, "step\n"))
			time.Sleep(time.Second)
		}
		time.Sleep(2 * pulseInterval)
		synctest.Wait()
		if n := strings.Count(text(*sent, content.Stdout), "step\n"); n != 60 {
			t.Errorf("%d of 60 lines were seen while the cell ran", n)
		}
	})
}

func TestMessagesAreFew(t *testing.T) {
	for name, events := range map[string][]Event{
		"two streams": {Print(content.Stdout, "a"), Print(content.Stderr, "b")},
		"displays":    {show(Display, "", "x")},
		"updates":     {show(Update, "a", "x"), show(Update, "b", "x")},
		"animation":   {{Kind: Clear, Wait: true}, Print(content.Stdout, "a"), show(Display, "", "x")},
	} {
		sent := throttled(t, func(add func(Event), _ *[]Event) {
			for range 100_000 {
				for _, e := range events {
					add(e)
				}
			}
		})
		if len(sent) == 0 || len(sent) > 1100 {
			t.Errorf("%s: %d messages", name, len(sent))
		}
	}
}

func TestCoalescingKeepsTheFinalPicture(t *testing.T) {
	sent := throttled(t, func(add func(Event), _ *[]Event) {
		for _, e := range []Event{
			Print(content.Stdout, "a"), Print(content.Stdout, "b"), {Kind: Clear}, show(Display, "", "gone"), show(Update, "old", "1"),
			{Kind: Clear, Wait: true}, show(Update, "old", "2"), Print(content.Stdout, "c"), show(Result, "", "value"),
		} {
			add(e)
		}
	})
	want := []Event{Print(content.Stdout, "ab"), show(Update, "old", "2"), {Kind: Clear}, Print(content.Stdout, "c"), show(Result, "", "value")}
	if fmt.Sprint(sent) != fmt.Sprint(want) {
		t.Errorf("got  %v\nwant %v", sent, want)
	}
}
